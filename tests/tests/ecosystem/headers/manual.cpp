#include <iostream>
#include <lpf_bf16.hpp>

int main() {
    constexpr lpf_bf16_t x = 0.1;
    std::cout << 3 * x + 1 << ' ' << exp(x) << '\n';  // 1.29688 1.10156
}
