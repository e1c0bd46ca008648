// Go's runtime takes its random bytes from ProcessPrng, which Windows 10 has and Wine 8.0 lacks.
// This stands in for that library inside the tests' Wine, and is no part of any package.
#include <windows.h>
// After windows.h, whose types it uses.
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
