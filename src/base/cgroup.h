/* The memory that Linux's control groups allow a process, as containers and Slurm set it. */
#ifndef CKL_BASE_CGROUP_H
#define CKL_BASE_CGROUP_H

#include <stdint.h>

/* The least limit of the process's group and of the groups above it, in either version of the
 * interface, or UINT64_MAX if there is none. `process` is its folder, as a rule "/proc/self". */
uint64_t ckl_cgroup_memory_limit(const char *process);

#endif
