"""Execution of jobs in supervised worker processes.

runner -> joblib's threads, or Dask workers -> sandbox -> guardian process -> worker process
"""
