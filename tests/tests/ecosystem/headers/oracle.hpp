// The formats as their specifications define them, and rounding by MPFR. No header under test is used.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <mpfr.h>

// Holds every long double and every 64-bit integer.
struct Exact {
    mpfr_t x;
    explicit Exact(long double value = 0) {
        mpfr_init2(x, 128);
        mpfr_set_ld(x, value, MPFR_RNDN);
    }
    Exact(const Exact&) = delete;
    ~Exact() { mpfr_clear(x); }
};

struct Spec {
    const char* name;
    int bits, digits, emin;
    double huge;
    bool has_infinity;

    unsigned count() const { return 1u << bits; }
    double overflow() const { return has_infinity ? INFINITY : NAN; }

    // What a positive pattern would mean if the format had no largest number.
    double unbounded(unsigned pattern) const {
        const int hidden = 1 << (digits - 1), field = pattern / hidden, fraction = pattern % hidden;
        return std::ldexp(field == 0 ? fraction : hidden + fraction, emin + std::max(field, 1) - digits);
    }

    double value(unsigned pattern) const {
        const unsigned positive = pattern % (count() / 2);
        double magnitude = unbounded(positive);
        if (magnitude > huge) magnitude = unbounded(positive - 1) == huge ? overflow() : NAN;
        return pattern == positive ? magnitude : -magnitude;
    }

    // The patterns around zero, the least normal, one and the overflow, with both signs.
    std::vector<unsigned> edges() const {
        const unsigned hidden = 1u << (digits - 1), sign = count() / 2;
        std::vector<unsigned> patterns;
        for (unsigned centre : {1u, hidden, hidden * (1 - emin), sign - hidden, sign - 2}) {
            for (unsigned positive : {centre - 1, centre, centre + 1}) {
                patterns.insert(patterns.end(), {positive, positive | sign});
            }
        }
        return patterns;
    }

    // The result of an MPFR function, rounded once to this format.
    template <class Function, class... Arguments>
    double round(Function function, Arguments... arguments) const {
        constexpr int working_bits = 32;
        MPFR_DECL_INIT(cut, working_bits);
        MPFR_DECL_INIT(x, working_bits + 1);
        const bool is_inexact = function(cut, arguments..., MPFR_RNDZ) != 0;
        mpfr_set(x, cut, MPFR_RNDN);
        // The further bit records what was cut off.
        if (is_inexact) (mpfr_signbit(x) ? mpfr_nextbelow : mpfr_nextabove)(x);
        if (mpfr_regular_p(x)) {
            const long last_place = std::max<long>(mpfr_get_exp(x), emin + 1) - digits;
            mpfr_div_2si(x, x, last_place, MPFR_RNDN);
            mpfr_roundeven(x, x);
            mpfr_mul_2si(x, x, last_place, MPFR_RNDN);
        }
        const double rounded = mpfr_get_d(x, MPFR_RNDN);
        return std::fabs(rounded) > huge ? std::copysign(overflow(), rounded) : rounded;
    }

    double nearest(long double x) const { return round(mpfr_set_ld, x); }
};

inline constexpr Spec fp16{"fp16", 16, 11, -14, 65504, true};
inline constexpr Spec bf16{"bf16", 16, 8, -126, 0x1.fep127, true};
inline constexpr Spec fp8_e4m3{"fp8_e4m3", 8, 4, -6, 448, false};
inline constexpr Spec fp8_e5m2{"fp8_e5m2", 8, 3, -14, 57344, true};

// Equality that tells the zeros apart, and under which all NaNs are one.
inline bool same(double x, double y) {
    return std::isnan(x) ? std::isnan(y) : x == y && std::signbit(x) == std::signbit(y);
}
