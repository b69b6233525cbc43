! Reductions over four threads, of which one has no iteration and so contributes the identity.
module settings
  ! allow(use-all)
  use lpf_fp16
  implicit none (type, external)
  public
end module settings

program openmp
  implicit none (type, external)
  call by_name()
  call renamed()
  call without_the_type()
  call whole_module()
  call generically()
  print "(a)", "ok"
contains
  subroutine by_name()
    use lpf_bf16, only: bf16, operator(+), max
    type(bf16) :: total, most
    integer :: i
    total = bf16(10)
    most = bf16(-9)
    !$omp parallel do num_threads(4) reduction(+: total) reduction(max: most)
    do i = 1, 3
      total = total + i
      most = max(most, bf16(-i))
    end do
    if (any([total%value, most%value] /= [16768, -16512])) error stop "by name"
  end subroutine by_name

  subroutine renamed()
    use lpf_generic, only: wp => DT, operator(-), min, int
    type(wp) :: rest, low
    integer :: i
    rest = wp(8)
    low = wp(8)
    !$omp parallel do num_threads(4) reduction(-: rest) reduction(min: low)
    do i = 1, 3
      rest = rest - i
      low = min(low, wp(i))
    end do
    if (any(int([rest, low]) /= [2, 1])) error stop "renamed"
  end subroutine renamed

  subroutine without_the_type()
    use lpf_bf16, only: operator(+)
    use settings, only: abs
    if (abs(-1) + 1 /= 2) error stop "without the type"
  end subroutine without_the_type

  subroutine whole_module()
    ! allow(use-all)
    use settings
    ! allow(use-all)
    use lpf_fp16
    type(fp16) :: totals(2)
    integer :: i
    totals = 1
    !$omp parallel do num_threads(4) reduction(+: totals)
    do i = 1, 3
      totals = totals + [i, -i]
    end do
    if (any(totals /= [7, -5])) error stop "whole module"
  end subroutine whole_module

  subroutine generically()
    ! allow(use-all)
    use lpf_generic
    type(DT) :: plus, minus, times, most(2), least
    integer :: i
    plus = 1
    minus = 1
    times = 1
    most = -8
    least = 8
    !$omp parallel do num_threads(4) reduction(+: plus) reduction(-: minus) reduction(*: times) &
    !$omp   reduction(max: most) reduction(min: least)
    do i = 1, 3
      plus = plus + i
      minus = minus - i
      times = times*i
      most = max(most, DT([-i, i]))
      least = min(least, DT(i))
    end do
    if (any([plus, minus, times, most, least] /= [7, -5, 6, -1, 3, 1])) error stop "generically"
  end subroutine generically
end program openmp
