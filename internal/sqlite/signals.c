// A signal handler that runs on a goroutine's small stack overwrites its neighbours. When Go starts, it
// moves the host's handlers to the alternate signal stack. This does the same for those installed later,
// as by Node.js on process.on('SIGINT') and on starting a child.
#include "bridge.h"

#ifdef _WIN32

void quorum_guard_signals(void) {}

#else

#include <pthread.h>
#include <signal.h>
#include <time.h>

#ifndef CLOCK_MONOTONIC_COARSE
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#endif

enum { LOOK_EVERY_NANOSECONDS = 2000000 };

static void move_handlers(void) {
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) || action.sa_flags & SA_ONSTACK) continue;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    action.sa_flags |= SA_ONSTACK;
    sigaction(number, &action, NULL);
  }
}

// A child may end, and raise SIGCHLD, before the next look.
__attribute__((constructor)) static void move_handlers_on_fork(void) { pthread_atfork(NULL, move_handlers, NULL); }

// quorum_guard_signals comes before a call into Go. Looking costs microseconds, so most calls only read the clock.
void quorum_guard_signals(void) {
  static int64_t last_look;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  int64_t period = (now.tv_sec * INT64_C(1000000000) + now.tv_nsec) / LOOK_EVERY_NANOSECONDS;
  if (period == __atomic_load_n(&last_look, __ATOMIC_RELAXED)) return;
  move_handlers();
  __atomic_store_n(&last_look, period, __ATOMIC_RELAXED);
}

#endif
