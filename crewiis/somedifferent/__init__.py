"""Domain filtering for the SomeDifferent constraint, on graphs and on months."""
