// The class behind every lpf_T_t, and its operators. Include lpf_T.hpp, not this file.
#ifndef LPF_NUMBER_HPP
#define LPF_NUMBER_HPP

#include <type_traits>

#include "lpf_number_rounding.hpp"

namespace lpf {

// A number in Fortran's layout. Its base is the struct of lpf.h, so its address suits the BLAS.
template <class Format>
struct number : Format::layout {
    // As with float, `T x;` is undefined and `T()` is zero.
    number() = default;

    constexpr number(typename Format::layout x) noexcept : Format::layout(x) {}

    template <class Native, std::enable_if_t<std::is_arithmetic_v<Native>, int> = 0>
    constexpr number(Native x) noexcept
        : number(from_bits(detail::encode<Format>(detail::to_real(x)))) {}

    template <class Other>
    constexpr explicit number(number<Other> x) noexcept : number(static_cast<float>(x)) {}

    // Bits beyond the storage size are ignored.
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    static constexpr number from_bits(Integer bits) noexcept {
        return typename Format::layout{static_cast<decltype(Format::layout::value)>(bits)};
    }

    constexpr unsigned bits() const noexcept {
        return static_cast<std::make_unsigned_t<decltype(Format::layout::value)>>(this->value);
    }

    // Exact. As a template it leaves `std::exp(x)` ambiguous, which would not round its result.
    template <class Real, std::enable_if_t<std::is_floating_point_v<Real>, int> = 0>
    constexpr operator Real() const noexcept {
        return static_cast<Real>(detail::decode<Format>(bits()));
    }

    // Truncates. As with float, the result must fit.
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, long> = 0>
    constexpr explicit operator Integer() const noexcept {
        return static_cast<Integer>(detail::decode<Format>(bits()));
    }

    constexpr number operator+() const noexcept { return *this; }
    constexpr number operator-() const noexcept { return from_bits(bits() ^ Format::sign); }

    constexpr number& operator++() noexcept { return *this += 1; }
    constexpr number& operator--() noexcept { return *this -= 1; }

    constexpr number operator++(int) noexcept {
        const number before = *this;
        ++*this;
        return before;
    }

    constexpr number operator--(int) noexcept {
        const number before = *this;
        --*this;
        return before;
    }

    constexpr number& operator+=(number y) noexcept { return *this = *this + y; }
    constexpr number& operator-=(number y) noexcept { return *this = *this - y; }
    constexpr number& operator*=(number y) noexcept { return *this = *this * y; }
    constexpr number& operator/=(number y) noexcept { return *this = *this / y; }
};

namespace detail {

// The type in which two operands meet: a format with itself, or with a native number.
template <class X, class Y, class = void>
struct meeting {};

template <class Format>
struct meeting<number<Format>, number<Format>> {
    using type = number<Format>;
};

template <class Format, class Native>
struct meeting<number<Format>, Native, std::enable_if_t<std::is_arithmetic_v<Native>>> {
    using type = number<Format>;
};

template <class Native, class Format>
struct meeting<Native, number<Format>, std::enable_if_t<std::is_arithmetic_v<Native>>> {
    using type = number<Format>;
};

template <class X, class Y>
using common = typename meeting<X, Y>::type;

template <class Format>
constexpr float to_real(number<Format> x) noexcept {
    return x;
}

}  // namespace detail

// A native operand is rounded first. A float has over twice the digits of any format, so rounding
// its result again gives what a single rounding would.
#define LPF_ARITHMETIC(op)                                                 \
    template <class X, class Y, class T = detail::common<X, Y>>            \
    constexpr T operator op(X x, Y y) noexcept {                           \
        return T(detail::to_real(T(x)) op detail::to_real(T(y)));          \
    }
LPF_ARITHMETIC(+)
LPF_ARITHMETIC(-)
LPF_ARITHMETIC(*)
LPF_ARITHMETIC(/)
#undef LPF_ARITHMETIC

// Comparisons are exact, so T(0.1) != 0.1.
#define LPF_COMPARISON(op)                                                 \
    template <class X, class Y, class = detail::common<X, Y>>              \
    constexpr bool operator op(X x, Y y) noexcept {                        \
        return detail::to_real(x) op detail::to_real(y);                   \
    }
LPF_COMPARISON(==)
LPF_COMPARISON(!=)
LPF_COMPARISON(<)
LPF_COMPARISON(<=)
LPF_COMPARISON(>)
LPF_COMPARISON(>=)
#undef LPF_COMPARISON

}  // namespace lpf

#endif
