"""Progress, threads, executors and Dask."""
