"""The study that sets the cost model beside practice: its experiments, plots and report."""
