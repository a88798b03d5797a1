"""The method `solver`: an integer model on HiGHS, which is the extra `solver`."""
