! Names the intrinsics for which fp32 does not give the bits of real32, on data that is rounded.
program array_wrapper
  use, intrinsic :: iso_fortran_env, only: real32
  use lpf_fp32, only: fp32, assignment(=), operator(/=), sum, product, norm2, dot_product, matmul
  implicit none (type, external)
  call compare(7)
  call compare(50)
contains
  subroutine compare(n)
    integer, intent(in) :: n
    real(real32) :: a(n, n), b(n, n), c(n, n), v(n)
    type(fp32) :: x(n, n), y(n, n)
    integer :: i
    a = reshape([(1 + sin(real(i, real32))/3, i = 1, n*n)], [n, n])
    b = reshape([(cos(real(i, real32)), i = 1, n*n)], [n, n])
    x = a
    y = b
    call check("sum", sum(y) /= sum(b) .or. sum(y, b > 0) /= sum(b, b > 0))
    call check("sum", any(sum(y, 1) /= sum(b, 1)) .or. any(sum(y, 2) /= sum(b, 2)))
    call check("product", any(product(x, 2) /= product(a, 2)))
    call check("norm2", norm2(y) /= norm2(b) .or. any(norm2(y, 2) /= norm2(b, 2)))
    do i = 1, n
      call check("dot_product", dot_product(x(:, i), y(i, :)) /= dot_product(a(:, i), b(i, :)))
    end do
    c = matmul(a, b)
    call check("matmul", any(matmul(x, y) /= c))
    v = matmul(a, b(:, 1))
    call check("matmul", any(matmul(x, y(:, 1)) /= v))
    v = matmul(a(:, 1), b)
    call check("matmul", any(matmul(x(:, 1), y) /= v))
  end subroutine compare

  subroutine check(name, differs)
    character(*), intent(in) :: name
    logical, intent(in) :: differs
    if (differs) print "(a)", name
  end subroutine check
end program array_wrapper
