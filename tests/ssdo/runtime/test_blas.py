from contextlib import ExitStack

from threadpoolctl import threadpool_info, threadpool_limits

from ssdo.runtime.blas import one_blas_thread


def fewest_threads():
    return min(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")


def test_solves_that_overlap_leave_blas_as_it_was():
    with threadpool_limits(2), ExitStack() as first, ExitStack() as second:
        first.enter_context(one_blas_thread())
        second.enter_context(one_blas_thread())
        first.close()
        assert fewest_threads() == 1
        second.close()
        assert fewest_threads() == 2
