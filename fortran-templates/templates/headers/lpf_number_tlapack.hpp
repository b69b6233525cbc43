// What <T>LAPACK needs to know about a number. Include lpf_T_tlapack.hpp, not this file.
#ifndef LPF_NUMBER_TLAPACK_HPP
#define LPF_NUMBER_TLAPACK_HPP

#include <complex>

#include <tlapack/base/constants.hpp>
#include <tlapack/base/scalar_type_traits.hpp>

#include "lpf_number.hpp"

namespace tlapack::traits {

template <class Format>
struct real_type_traits<lpf::number<Format>, int> {
    using type = lpf::number<Format>;
    static constexpr bool is_real = true;
};

template <class Format>
struct complex_type_traits<lpf::number<Format>, int> {
    using type = std::complex<lpf::number<Format>>;
    static constexpr bool is_complex = false;
};

}  // namespace tlapack::traits

#endif
