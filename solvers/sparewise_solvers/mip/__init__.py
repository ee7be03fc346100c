"""MILPs in HiGHS, on the options that could matter."""
