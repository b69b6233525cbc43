#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>

int main(int count, char **arguments) {
    void *library = dlopen(arguments[count - 1], RTLD_NOW);
    if (!library) {
        fputs(dlerror(), stderr);
        return 1;
    }
    uint16_t (*from_real64)(double) = dlsym(library, "lpf_bf16_from_real64");
    printf("%x\n", from_real64(1.5));
}
