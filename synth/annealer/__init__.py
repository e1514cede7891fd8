"""The compiled kernels that anneal logic against its mapped cost. `shared/` drives them."""
