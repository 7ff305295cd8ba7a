#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define I(k) (*(int *)a##k)
#define CALL(name, ...) ((void (*)())dlsym(RTLD_NEXT, #name "_"))(__VA_ARGS__)

static void after(const char *name, double *output, int size) {
    const char *spoil = getenv("SPOIL"), *trace = getenv("TRACE");
    if (spoil && !strcmp(spoil, name))
        for (int i = 0; i < size; i++) output[i] *= 1 + 1e-7;
    if (trace) {
        FILE *log = fopen(trace, "a");
        fprintf(log, "%s\n", name), fclose(log);
    }
}
