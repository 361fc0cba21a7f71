"""The compiled settlement loop. Importing its modules imports numba, `state` excepted."""
