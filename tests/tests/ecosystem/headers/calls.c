/* Calls a function of each signature in lpf.h, in every format, with results known by hand. */
#include <stdio.h>
#include <string.h>

#include "lpf.h"

#define CHECK(holds) if (!(holds)) printf("line %d: %s\n", __LINE__, #holds)

#define CHECK_FORMAT(T)                                                                            \
    {                                                                                              \
        const T one = {T##_from_real32(1.0f)}, two = {T##_from_real64(2.0)};                       \
        const T minus = {T##_from_int64(-3)}, zero = {0}, x[4] = {two, minus, one, two};           \
        T y[4] = {zero, zero, zero, zero}, scales[2];                                              \
        const float half = 0.5f, none = 0;                                                         \
        float wide[2] = {0, 0};                                                                    \
        int64_t info = 1LL << 40;                                                                  \
        CHECK(T##_to_real64(T##_add(one.value, minus.value)) == -2);                               \
        CHECK(T##_to_real64(T##_subtract(one.value, minus.value)) == 4);                           \
        CHECK(T##_to_real64(T##_multiply(two.value, minus.value)) == -6);                          \
        CHECK(T##_to_real64(T##_divide(minus.value, two.value)) == -1.5);                          \
        CHECK(T##_to_real64(T##_power(two.value, minus.value)) == 0.125);                          \
        CHECK(T##_power_integer(T##_from_int64(-1), (1LL << 40) + 2) == one.value);                \
        CHECK(T##_power_integer(two.value, -(1LL << 40)) == 0);                                    \
        CHECK(T##_sqrt(T##_from_int64(4)) == two.value);                                           \
        CHECK(T##_compare(minus.value, one.value) == -1);                                          \
        CHECK(T##_compare(T##_sqrt(minus.value), one.value) == LPF_UNORDERED);                     \
        CHECK(T##_to_real64(T##_cospi(minus.value)) == -1);                                        \
        CHECK(T##_to_real64(T##_atan2pi(minus.value, 0)) == -0.5);                                 \
        CHECK(T##_bessel_jn(0, 0) == one.value && T##_bessel_jn(1, 0) == 0);                       \
        CHECK(T##_sum(4, x) == two.value && T##_minval(4, x) == minus.value);                      \
        CHECK(T##_minloc(4, x, 0, 0) == 2 && T##_findloc(4, x, two.value, 1) == 4);                \
        T##_matmul(2, 2, 1, x, x + 2, y);                                                          \
        CHECK(T##_to_real64(y[0].value) == 4 && y[1].value == one.value);                          \
        T##_blas_gemm("T", "N", 2, 1, 2, &two, x, 2, x + 2, 2, &zero, y, 2);                       \
        CHECK(T##_to_real64(y[0].value) == -8 && T##_to_real64(y[1].value) == 10);                 \
        CHECK(T##_blas_dot(2, x, 1, x + 2, -1) == one.value);                                      \
        CHECK(T##_blas_dsdot(2, x, 1, x, 1) == 13 && T##_blas_iamax(4, x, 1) == 2);                \
        T##_blas_gemm_fp32("N", "N", 2, 1, 1, &half, x, 2, &one, 1, &none, wide, 2);               \
        CHECK(wide[0] == 1 && wide[1] == -1.5f);                                                   \
        T##_blas_copy_from_real32(2, wide, 1, y, 1);                                               \
        CHECK(T##_to_real64(y[1].value) == -1.5);                                                  \
        y[0] = zero, y[1] = two;                                                                   \
        T##_blas_rotg(&y[0], &y[1], &y[2], &y[3]);                                                 \
        CHECK(y[0].value == two.value && y[2].value == 0 && y[3].value == one.value);              \
        T##_blas_scale_diag_right(1, 1, y, 1, scales, &info);                                      \
        CHECK(info == 0 && y[0].value == one.value);                                               \
        printf("%s %d\n", #T, (int)sizeof(T));                                                     \
    }

static void subroutine(void) { puts("subroutine"); }

static void adapter(lpf_xerbla_subroutine installed, const char *routine, size_t length,
                    int32_t position) {
    printf("%.*s %d ", (int)length, routine, (int)position);
    installed();
}

int main(void) {
    char text[32];
    double number = 0;
    lpf_bf16 x = {0};

    CHECK_FORMAT(lpf_fp16)
    CHECK_FORMAT(lpf_bf16)
    CHECK_FORMAT(lpf_fp8_e4m3)
    CHECK_FORMAT(lpf_fp8_e5m2)
    CHECK_FORMAT(lpf_fp32)
    CHECK_FORMAT(lpf_fp64)

    CHECK(lpf_number_from_text("bf16", 4, "1 ", 2, 2, true, &number) && number == 0.10009765625);
    CHECK(!lpf_number_from_text("bf16", 4, "one", 3, 0, false, &number));
    lpf_shortest_text("bf16", 4, number, text);
    CHECK(memcmp(text, "0.1 ", 4) == 0 && text[31] == ' ');

    lpf_blas_set_mode("wide", 4);
    CHECK(lpf_blas_is_wide());
    lpf_blas_set_mode("strict", 6);
    CHECK(!lpf_blas_is_wide());

    lpf_xerbla_install(adapter, subroutine);
    lpf_bf16_blas_gemv("N", 1, -1, &x, &x, 1, &x, 1, &x, &x, 1);
    lpf_xerbla_report("MINE", 4, 7);
    return 0;
}
