// Eigen's solvers, random numbers and printing. One type has to do, as each takes seconds to compile.
#include <cassert>
#include <iostream>

#include <lpf_fp16_eigen.hpp>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/QR>

int main() {
    using Vector = Eigen::Vector<lpf_fp16_t, 3>;
    const Eigen::Matrix<lpf_fp16_t, 3, 3> a{{4, 1, 0}, {1, 3, -1}, {0, -1, 2}};
    const Vector x{1, -2, 0.75}, b{2, -5.75, 3.5};
    assert(a * x == b && !x.isApprox(x * 1.125));
    assert(Vector(a.partialPivLu().solve(b)).isApprox(x));
    assert(Vector(a.householderQr().solve(b)).isApprox(x));
    assert(Vector(a.llt().solve(b)).isApprox(x));

    const Vector random = Vector::Random();
    assert((abs(random.array()) <= 1).all() && random.minCoeff() < random.maxCoeff());
    std::cout << x.transpose() << '\n';
}
