"""The primal-dual hybrid gradient method (PDHG), for one matrix or a window of them."""
