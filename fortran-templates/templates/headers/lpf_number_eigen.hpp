// What Eigen needs to know about a number. Include lpf_T_eigen.hpp, not this file.
#ifndef LPF_NUMBER_EIGEN_HPP
#define LPF_NUMBER_EIGEN_HPP

#include <Eigen/Core>

#include "lpf_number.hpp"
#include "lpf_number_limits.hpp"

namespace Eigen {

template <class Format>
struct NumTraits<lpf::number<Format>> : GenericNumTraits<lpf::number<Format>> {
    enum { RequireInitialization = 0, ReadCost = 1, AddCost = 8, MulCost = 8 };

    // The default tolerance of isApprox: two thirds of the digits, about as for float.
    static constexpr lpf::number<Format> dummy_precision() {
        return 1.0 / (1 << 2 * (Format::digits - 1) / 3);
    }
};

namespace internal {

// Eigen would divide by RAND_MAX in the format, where it overflows.
template <class Format>
struct random_impl<lpf::number<Format>> {
    using T = lpf::number<Format>;
    static T run(const T& low, const T& high) { return random_impl<double>::run(low, high); }
    static T run() { return random_impl<double>::run(); }
};

}  // namespace internal

}  // namespace Eigen

#endif
