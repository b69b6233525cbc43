// LU with Eigen, in place in Fortran's array.
#include <lpf_bf16_eigen.hpp>
#include <lpf_fp16_eigen.hpp>
#include <lpf_fp8_e4m3_eigen.hpp>
#include <lpf_fp8_e5m2_eigen.hpp>

#include <Eigen/LU>

// Overwrites a with L and U, whose product is a(rows, columns).
template <class T>
static void factorise(int n, T* a, int* rows, int* columns) {
    using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
    Eigen::Map<Matrix> matrix(a, n, n);
    const Eigen::FullPivLU<Eigen::Ref<Matrix>> lu(matrix);
    for (int i = 0; i < n; ++i) {
        rows[lu.permutationP().indices()[i]] = i + 1;
        columns[i] = lu.permutationQ().indices()[i] + 1;
    }
}

#define EXPORT(type)                                                                      \
    extern "C" void factorise_##type(int n, lpf_##type##_t* a, int* rows, int* columns) { \
        factorise(n, a, rows, columns);                                                   \
    }

EXPORT(fp16)
EXPORT(bf16)
EXPORT(fp8_e4m3)
EXPORT(fp8_e5m2)
