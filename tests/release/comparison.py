"""Which differences between two descriptions from `surface` would break a program."""

REQUIRED = "required"
UNSTATED = "optional"  # the default of a key in **options, which no signature shows


def breaks(section, old, new):
    """A line for each removal or change in one section. Additions are allowed."""
    found = []
    for name, fact in old[section].items():
        if name in new[section]:
            found += [f"{name}: {why}" for why in RULES[section](fact, new[section][name])]
        else:
            found.append(f"{name} is gone")
    if section == "flags":
        for name, fact in new["flags"].items():
            command = name.rpartition(" ")[0]
            known = [name, *(f"{command} {each}" for each in fact.get("spellings", []))]
            if fact["required"] and command in old["commands"] and not old["flags"].keys() & known:
                found.append(f"{name} is new, and required")
    return found


def _same(old, new):
    if old != new:
        yield f"was {old!r}, and is {new!r}"


def _all_kept(old, new):
    return (f"{each} is gone" for each in old if each not in new)


def _kept_in_order(old, new):
    return _same(old, [each for each in new if each in old])


def _same_calls(old, new):
    """Every call that bound to the old parameters binds in the same way to the new ones."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if new_kind not in (kind, "either"):
            yield f"{name} was passed by {kind}, and is now passed by {new_kind}"
        elif kind != "keyword" and new_place != place:
            yield f"{name} has moved"
        loosened = default == REQUIRED or (default == UNSTATED and new_default != REQUIRED)
        if new_default != default and not loosened:
            yield f"{name} was {default}, and is {new_default}"
    for name, (_, _, default) in now.items():
        if default == REQUIRED:
            yield f"{name} is new, and required"


def _same_flag(old, new):
    for key, value in old.items():
        if key in ("required", "default") and old["required"]:
            continue  # it may become optional, since every old command line gives it
        lists = key != "default" and isinstance(value, list) and isinstance(new[key], list)
        yield from (f"{key} {why}" for why in (_all_kept if lists else _same)(value, new[key]))


RULES = {
    "names": _all_kept,
    "values": _same,
    "signatures": _same_calls,
    "members": _all_kept,
    "fields": _kept_in_order,
    "bases": _all_kept,
    "commands": _all_kept,
    "flags": _same_flag,
    "summaries": _all_kept,
    "cimports": _all_kept,
}
