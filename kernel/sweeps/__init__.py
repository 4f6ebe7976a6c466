"""Estimates over many graphs and values of β, on this machine's cores or on a Dask cluster."""
