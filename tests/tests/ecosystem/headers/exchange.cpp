// What exchange.f90 calls: numbers pass by value, by address and as results.
#include "lpf_bf16.hpp"
#include "lpf_fp8_e4m3.hpp"

extern "C" lpf_bf16_t scaled_dot(lpf_bf16_t scale, const lpf_bf16_t* x) {
    return scale * lpf_bf16_t::from_bits(lpf_bf16_blas_dot(2, x, 1, x, 1));
}

extern "C" lpf_fp8_e4m3_t exchanged(lpf_fp8_e4m3_t next, lpf_fp8_e4m3_t& x) {
    const auto before = x;
    x = next;
    return before;
}
