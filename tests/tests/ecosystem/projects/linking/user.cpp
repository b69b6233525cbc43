#include <cstdio>
#include <lpf_bf16.hpp>

int main() {
    std::printf("%.1f\n", static_cast<double>(pow(lpf_bf16_t(16), lpf_bf16_t(2)) + lpf_bf16_t(1)));
}
