#include <lpf.h>

/* x = 1, 2, 3, ... */
void fill(int n, lpf_bf16 *x) {
    for (int i = 0; i < n; i++) x[i].value = lpf_bf16_from_int64(i + 1);
}
