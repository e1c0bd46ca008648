// The Go runtime's threads run until the process ends, so the library must never be unloaded.
// It holds a reference to itself. Returning SQLITE_OK_LOAD_PERMANENTLY would not do: SQLite also
// unloads a library after a failed load, and sqlite3_auto_extension takes that code for a failure.
#define _GNU_SOURCE

static const char inside_the_library;

#ifdef _WIN32

#include <windows.h>

__attribute__((constructor)) static void stay_loaded(void) {
  HMODULE library;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, &inside_the_library, &library);
}

#else

#include <dlfcn.h>

__attribute__((constructor)) static void stay_loaded(void) {
  Dl_info library;
  if (dladdr(&inside_the_library, &library)) dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

#endif
