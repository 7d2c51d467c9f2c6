// Preloaded into a program, this prints the stack of a thread that crashes, and then lets the crash go on.

#include <execinfo.h>
#include <signal.h>
#include <unistd.h>

#define SAY(text) (void)!write(STDERR_FILENO, text, sizeof text - 1)

static void report(int number) {
  void *frames[256];
  SAY("\n<crash>\n");
  backtrace_symbols_fd(frames, backtrace(frames, 256), STDERR_FILENO);
  SAY("</crash>\n");
  signal(number, SIG_DFL);
  raise(number);
}

__attribute__((constructor)) static void install(void) {
  // The first backtrace loads the unwinder, which cannot be done in a crash.
  void *frame;
  backtrace(&frame, 1);
  const int crashes[] = {SIGSEGV, SIGABRT, SIGBUS, SIGILL, SIGFPE, SIGTRAP};
  for (unsigned at = 0; at < sizeof crashes / sizeof *crashes; at++) signal(crashes[at], report);
}
