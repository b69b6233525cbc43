#include <lpf.h>
#include <stdio.h>

int main(void) {
    lpf_bf16 x[2] = {{lpf_bf16_from_real64(0.1)}, {lpf_bf16_from_int64(3)}};
    printf("%g\n", lpf_bf16_to_real64(lpf_bf16_blas_asum(2, x, 1))); /* 3.09375 */
    return 0;
}
