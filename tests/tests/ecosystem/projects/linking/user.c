#include <lpf.h>
#include <stdio.h>

int main(void) {
    printf("%.1f\n", lpf_bf16_to_real64(lpf_bf16_from_int64(257)));
}
