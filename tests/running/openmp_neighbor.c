/* Stands for another library that shares recflow's OpenMP runtime. */
int threads_that_ran(void) {
    int count = 0;
#pragma omp parallel num_threads(3) reduction(+ : count)
    count += 1;
    return count;
}
