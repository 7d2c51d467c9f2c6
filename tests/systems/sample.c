/* Preloaded into an aarch64 program, it notes where the program is every 4 ms of processor time, and at the end writes those
 * addresses to `samples.txt`. */

#define _GNU_SOURCE
#include <link.h>
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <ucontext.h>

#define MOST 400000

static unsigned long addresses[MOST], count, base;

static void note(int signal, siginfo_t *about, void *context) {
    if (count < MOST) {
        addresses[count++] = ((ucontext_t *)context)->uc_mcontext.pc - base;
    }
}

/* The first object is the program itself. */
static int find_base(struct dl_phdr_info *object, size_t size, void *unused) {
    base = object->dlpi_addr;
    return 1;
}

__attribute__((constructor)) static void start(void) {
    dl_iterate_phdr(find_base, NULL);
    sigaction(SIGPROF, &(struct sigaction){.sa_sigaction = note, .sa_flags = SA_SIGINFO | SA_RESTART}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){{0, 4000}, {0, 4000}}, NULL);
}

__attribute__((destructor)) static void finish(void) {
    FILE *file = fopen("samples.txt", "w");
    for (unsigned long index = 0; index < count; index++) {
        fprintf(file, "%lx\n", addresses[index]);
    }
    fclose(file);
}
