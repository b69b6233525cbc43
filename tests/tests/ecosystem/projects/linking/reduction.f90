program reduction
  ! allow(use-all)
  use lpf_bf16
  implicit none (type, external)
  type(bf16) :: total
  integer :: i

  total = 0
  !$omp parallel do reduction(+:total) num_threads(2)
  do i = 1, 20
    total = total + i
  end do
  print "(i0)", int(total)
end program reduction
