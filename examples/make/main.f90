!> C fills a vector, and the BLAS sums its squares.
program squares
  use, intrinsic :: iso_c_binding, only: c_int
  use lpf_bf16, only: bf16, int
  use lpf_blas_bf16, only: dot
  implicit none (type, external)
  interface
    subroutine fill(n, x) bind(c)
      import :: bf16, c_int
      implicit none (type, external)
      integer(c_int), value :: n
      type(bf16), intent(out) :: x(n)
    end subroutine fill
  end interface
  type(bf16) :: x(10)

  call fill(size(x), x)
  ! The exact sum is 385, which takes 9 bits. bf16 has 8.
  print "(i0)", int(dot(size(x), x, 1, x, 1))
end program squares
