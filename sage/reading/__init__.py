"""Every way into Sage: the formats, the tables, the plan and the options."""
