// Holds the C++ types against MPFR. Prints each type's name, after any result that is wrong.
#include <cstdio>
#include <cstdlib>
#include <random>
#include <sstream>

#include "lpf_bf16.hpp"
#include "lpf_fp16.hpp"
#include "lpf_fp8_e4m3.hpp"
#include "lpf_fp8_e5m2.hpp"
#include "oracle.hpp"

static const Spec* spec;
static long double operands[2];

static void expect(const char* what, double found, double expected) {
    static int failures = 0;
    if (same(found, expected)) return;
    std::printf("%s: %s of %La, %La gives %a, not %a\n", spec->name, what, operands[0], operands[1],
                found, expected);
    if (++failures == 20) std::exit(1);
}

// Numbers are read through their bits, so that a wrong conversion hides nothing.
template <class Format>
static void expect(const char* what, lpf::number<Format> found, double expected) {
    expect(what, spec->value(found.value & (spec->count() - 1)), expected);
}

#define EXPECT(found, expected) expect(#found, found, expected)

template <class T, class Expression>
static T only(Expression result) {
    static_assert(std::is_same_v<T, Expression>);
    return result;
}

template <class X, class Y>
static int relations(X x, Y y) {
    return (x == y) + 2 * (x != y) + 4 * (x < y) + 8 * (x <= y) + 16 * (x > y) + 32 * (x >= y);
}

template <class T, class Native>
static void check_native(Native n) {
    const long double exact = operands[0] = n;
    const double rounded = spec->nearest(exact);
    const T x = n;
    EXPECT(x, rounded);
    EXPECT(relations(x, n), relations<long double>(rounded, exact));
    EXPECT(relations(n, x), relations<long double>(exact, rounded));
    // Zero, because the native operand is rounded first.
    EXPECT(only<T>(n - x), rounded - rounded);
}

template <class T, class Real>
static void check_around(Real x) {
    for (Real near : {std::nextafter(x, Real(0)), x, std::nextafter(x, 2 * x)}) {
        check_native<T>(near);
        check_native<T>(-near);
    }
}

template <class T>
static T read(const std::string& text) {
    std::istringstream in(text);
    T x = 1;
    in >> x;
    expect(text.c_str(), !in.fail() && in.peek() == EOF, true);
    return x;
}

template <class T>
static void check_conversions() {
    using extreme = std::numeric_limits<long double>;
    for (unsigned pattern = 0; spec->unbounded(pattern) <= spec->huge; ++pattern) {
        const double tie = (spec->unbounded(pattern) + spec->unbounded(pattern + 1)) / 2;
        check_around<T, float>(tie);
        check_around<T, double>(tie);
        check_around<T, long double>(tie);
        for (int step = -1; step <= 1 && tie >= 1 && tie < 0x1p64; ++step) {
            const std::uint64_t n = static_cast<std::uint64_t>(tie) + step;
            check_native<T>(n);
            if (tie < 0x1p63) check_native<T>(-static_cast<std::int64_t>(n));
            if (tie < 0x1p31) check_native<T>(-static_cast<int>(n));
        }
        if (spec->bits == 8 || pattern % 61 == 0) {
            char text[200];
            std::snprintf(text, sizeof text, "%.140f", tie);
            EXPECT(read<T>(text), spec->nearest(tie));
            EXPECT(read<T>(std::string(text) + "1"), spec->value(pattern + 1));
        }
    }
    for (long double x : {0.0L, extreme::denorm_min(), 1e-320L, 1e-44L, 1e300L, extreme::max(),
                          extreme::infinity(), extreme::quiet_NaN()}) {
        check_around<T, float>(x);
        check_around<T, double>(x);
        check_around<T, long double>(x);
    }
    check_native<T>(std::int64_t{0});
    check_native<T>(INT64_MIN);
    check_native<T>(UINT64_MAX);
}

#define UNARY(name, oracle) EXPECT(only<T>(name(x)), spec->round(oracle, a.x))
#define BINARY(result, oracle) EXPECT(only<T>(result), spec->round(oracle, a.x, b.x))

static int log_gamma(mpfr_ptr result, mpfr_srcptr x, mpfr_rnd_t mode) {
    int sign = 0;
    return mpfr_lgamma(result, &sign, x, mode);
}

template <class T>
static void check_one(unsigned pattern) {
    const T x = T::from_bits(pattern);
    const double v = operands[0] = spec->value(pattern);
    const Exact a(v);
    EXPECT(static_cast<float>(x), v);
    EXPECT(static_cast<double>(x), v);
    if (std::fabs(v) < 0x1p63) EXPECT(static_cast<long long>(x), static_cast<long long>(v));
    if (std::fabs(v) < 0x1p31) EXPECT(lround(x), std::lround(v));
    EXPECT(static_cast<bool>(x), v != 0);
    EXPECT(static_cast<double>(lpf_fp8_e5m2_t(x)), fp8_e5m2.nearest(v));
    EXPECT(+x, v);
    EXPECT(-x, -v);
    EXPECT(fabs(x), std::fabs(v));
    EXPECT(signbit(x), pattern >= spec->count() / 2);
    EXPECT(isnan(x), std::isnan(v));
    EXPECT(isinf(x), std::isinf(v));
    EXPECT(isfinite(x), std::isfinite(v));
    const bool is_subnormal = v != 0 && std::fabs(v) < std::ldexp(1, spec->emin);
    EXPECT(fpclassify(x), is_subnormal ? FP_SUBNORMAL : std::fpclassify(v));
    if (std::isfinite(v)) {
        const long double above = std::signbit(v) ? -INFINITY : INFINITY;
        EXPECT(nextafter(x, above), spec->value(pattern + 1));
        EXPECT(nexttoward(x, -above), v == 0 ? -spec->value(pattern + 1) : spec->value(pattern - 1));
        int found = 0, expected = 0;
        EXPECT(frexp(x, &found), std::frexp(v, &expected));
        EXPECT(found, expected);
    }
    const long shift = static_cast<long>(pattern % 41) - 20;
    EXPECT(ldexp(x, shift), spec->round(mpfr_mul_2si, a.x, shift));
    T whole = x, counter = x;
    double expected_whole = 0;
    EXPECT(modf(x, &whole), std::modf(v, &expected_whole));
    EXPECT(whole, expected_whole);
    EXPECT(counter++, v);
    EXPECT(counter, spec->round(mpfr_add_si, a.x, 1));
    EXPECT(--(counter = x), spec->round(mpfr_sub_si, a.x, 1));
    UNARY(sqrt, mpfr_sqrt);
    UNARY(cbrt, mpfr_cbrt);
    UNARY(exp2, mpfr_exp2);
    UNARY(expm1, mpfr_expm1);
    UNARY(log2, mpfr_log2);
    UNARY(log1p, mpfr_log1p);
    UNARY(ceil, mpfr_rint_ceil);
    UNARY(floor, mpfr_rint_floor);
    UNARY(trunc, mpfr_rint_trunc);
    UNARY(round, mpfr_rint_round);
    UNARY(rint, mpfr_rint_roundeven);

    // The runtime's own tests cover its functions and its text. A sample shows that they are reached.
    if (spec->bits > 8 && pattern % 251 != 0) return;
    UNARY(exp, mpfr_exp);
    UNARY(log, mpfr_log);
    UNARY(sin, mpfr_sin);
    UNARY(tanh, mpfr_tanh);
    UNARY(erfc, mpfr_erfc);
    UNARY(tgamma, mpfr_gamma);
    UNARY(lgamma, log_gamma);
    if (std::fabs(v) < 100) EXPECT(bessel_jn(2, x), spec->round(mpfr_jn, 2, a.x));
    for (long n : {-3L, 0L, 17L, 2049L, INT64_MAX}) EXPECT(pow(x, n), spec->round(mpfr_pow_si, a.x, n));
    EXPECT(pow(x, UINT64_MAX), spec->round(mpfr_pow_ui, a.x, UINT64_MAX));
    EXPECT(pow(2, x), spec->round(mpfr_exp2, a.x));
    std::ostringstream out;
    out << x;
    EXPECT(read<T>(out.str()), v);
}

template <class T>
static void check_pair(unsigned first, unsigned second, unsigned third) {
    const T x = T::from_bits(first), y = T::from_bits(second);
    const double v = operands[0] = spec->value(first), w = operands[1] = spec->value(second);
    const Exact a(v), b(w), c(spec->value(third));
    BINARY(x + y, mpfr_add);
    BINARY(x - y, mpfr_sub);
    BINARY(x * y, mpfr_mul);
    BINARY(x / y, mpfr_div);
    BINARY(T(x) += y, mpfr_add);
    BINARY(T(x) -= w, mpfr_sub);
    BINARY(T(x) *= y, mpfr_mul);
    BINARY(T(x) /= w, mpfr_div);
    BINARY(fmin(x, y), mpfr_min);
    BINARY(fmax(x, w), mpfr_max);
    BINARY(fdim(x, y), mpfr_dim);
    BINARY(fmod(x, y), mpfr_fmod);
    BINARY(remainder(x, y), mpfr_remainder);
    EXPECT(copysign(x, y), std::copysign(v, second < spec->count() / 2 ? 1 : -1));
    EXPECT(fma(x, y, T::from_bits(third)), spec->round(mpfr_fma, a.x, b.x, c.x));
    EXPECT(relations(x, y), relations(v, w));
    EXPECT(isunordered(x, y), std::isunordered(v, w));
    EXPECT(std::hash<T>()(x) == std::hash<T>()(y), first == second || v == w);
    if (third % 64 != 0) return;
    BINARY(pow(x, y), mpfr_pow);
    BINARY(atan2(x, y), mpfr_atan2);
    BINARY(hypot(x, y), mpfr_hypot);
}

template <class T>
static void check_limits() {
    using limits = std::numeric_limits<T>;
    const double tiny = std::ldexp(1, spec->emin), epsilon = std::ldexp(1, 1 - spec->digits);
    EXPECT(limits::max(), spec->huge);
    EXPECT(limits::lowest(), -spec->huge);
    EXPECT(limits::min(), tiny);
    EXPECT(limits::epsilon(), epsilon);
    EXPECT(limits::denorm_min(), tiny * epsilon);
    EXPECT(limits::round_error(), 0.5);
    EXPECT(limits::infinity(), spec->overflow());
    EXPECT(limits::quiet_NaN(), NAN);
    EXPECT(limits::signaling_NaN(), NAN);
    EXPECT(limits::has_infinity, spec->has_infinity);
    EXPECT(limits::digits, spec->digits);
    EXPECT(limits::min_exponent, spec->emin + 1);
    EXPECT(limits::max_exponent, std::ilogb(spec->huge) + 1);
    EXPECT(limits::digits10, std::floor((spec->digits - 1) * std::log10(2)));
    EXPECT(limits::max_digits10, std::ceil(1 + spec->digits * std::log10(2)));
    EXPECT(limits::min_exponent10, std::ceil(std::log10(tiny)));
    EXPECT(limits::max_exponent10, std::floor(std::log10(spec->huge)));
}

template <class T>
static void check(const Spec& format) {
    static_assert(std::is_trivial_v<T> && std::is_standard_layout_v<T> && alignof(T) == sizeof(T));
    static_assert(T() == 0 && T(0.1) != 0.1 && (T(1.5L) * 4 - 2) / 8ULL == 0.5 && fma(2, T(3), 1) == 7);
    spec = &format;
    EXPECT(8 * sizeof(T), spec->bits);
    check_limits<T>();
    check_conversions<T>();
    for (unsigned pattern = 0; pattern < spec->count(); ++pattern) check_one<T>(pattern);

    std::mt19937 random(1);
    const auto any = [&] { return random() % spec->count(); };
    for (unsigned i = 0; i < 1 << 16; ++i) {
        const bool is_byte = spec->bits == 8;
        const unsigned first = is_byte ? i / 256 : i, second = is_byte ? i % 256 : any();
        check_pair<T>(first, second, any());
    }
    for (unsigned first : spec->edges()) {
        for (unsigned second : spec->edges()) check_pair<T>(first, second, 0);
    }
    std::puts(spec->name);
}

struct DecimalComma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
};

static void check_streams() {
    using T = lpf_bf16_t;
    spec = &bf16;
    T x = 1, y = 1;
    std::istringstream list(" -1.5e1,+Infinity x");
    EXPECT((list >> x).get(), ',');
    EXPECT((list >> y).good(), true);
    EXPECT(x, -15);
    EXPECT(y, INFINITY);
    for (const char* text : {"x", "-", ".", "1e", "e1", "1e+", "in", "infin", "na"}) {
        std::istringstream in(text);
        expect(text, (in >> (x = 1)).fail() && x == 0, true);
    }
    std::istringstream blank("  "), local("1.024,5");
    EXPECT((blank >> (x = 1)).fail() && x == 1, true);
    local.imbue(std::locale(local.getloc(), new DecimalComma));
    EXPECT((local >> x).eof() && x == 1024, true);
    std::wstringstream wide;
    wide.precision(3);
    wide.width(11);
    wide << std::scientific << T(0.1);
    EXPECT(wide.str() == L"  1.001e-01" && wide >> x && x == T(0.1), true);
}

int main() {
    check<lpf_fp16_t>(fp16);
    check<lpf_bf16_t>(bf16);
    check<lpf_fp8_e4m3_t>(fp8_e4m3);
    check<lpf_fp8_e5m2_t>(fp8_e5m2);
    check_streams();
}
