#include <lpf.h>

void bf16_sshow_(const lpf_bf16 *x);

int main(void) {
    lpf_bf16 x = {lpf_bf16_from_int64(256)};
    bf16_sshow_(&x);
}
