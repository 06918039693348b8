"""A national HIV epidemic, and the channels through which self-test kits are handed out."""
