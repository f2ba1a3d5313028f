"""Train formation: which direct freight trains run, and where wagons are sorted."""
