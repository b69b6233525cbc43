! For fp8_e4m3 with wide accumulation, under OpenMP.
program wide
  implicit none (type, external)
  real, external :: sdot
  external :: saxpy, sgemm, ssyrk, strmm
  real, volatile :: big, one, x
  real :: total, v(40), w(40)
  real, allocatable :: a(:, :), c(:, :)
  integer :: i

  big = 32.0
  one = 1.0
  x = big*big  != Overflow 1
  x = x*big
  x = 1.0e5*dble(one)  != Overflow 1

  v = big
  w = one
  x = sdot(40, w, 1, w, 1)
  x = sdot(40, v, 1, w, 1)  != Overflow 1 dot
  call saxpy(35, one, w, 1, v, 1)  != LostOperand 35 axpy
  call saxpy(2, one, w, 1, v, 1)  != LostOperand 2 axpy

  ! Large enough for the threads of the BLAS.
  allocate (a(500, 500), c(500, 500))
  a = one
  call sgemm("N", "N", 300, 290, 500, one, a, 500, a, 500, 0.0, c, 500)  != Overflow 87000 gemm
  call sgemm("N", "N", 300, 290, 400, one, a, 500, a, 500, 0.0, c, 500)
  call ssyrk("U", "N", 21, 500, one, a, 500, 0.0, c, 500)  != Overflow 231 syrk
  ! Row i is the sum of i ones, and 464 still rounds to 448.
  c = one
  call strmm("L", "L", "N", "N", 470, 3, one, a, 500, c, 500)  != Overflow 18 trmm

  ! Each of four threads stalls at 16, and their sums add up exactly.
  total = 0
  !$omp parallel do num_threads(4) schedule(static) reduction(+: total)
  do i = 1, 400000
    total = total + one  != LostOperand 399936
  end do
  x = total
end program wide
