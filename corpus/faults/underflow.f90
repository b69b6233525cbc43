! The nitrate in a stream that four springs feed. Each load, in g/s, is too small for fp8_e4m3.
! An optional argument scales the flows by that power of two, which leaves the mixture as it is.
program springs
  implicit none (type, external)
  real :: flow(4) = [0.020, 0.016, 0.024, 0.018]
  real :: nitrate(4) = [0.035, 0.050, 0.022, 0.040]
  real :: load
  integer :: i, power
  character(len=16) :: argument

  if (command_argument_count() > 0) then
    call get_command_argument(1, argument)
    read (argument, *) power
    flow = scale(flow, power)
  end if

  load = 0
  do i = 1, size(flow)
    load = load + flow(i)*nitrate(i)  ! fault
  end do
  print "(a, f8.5, a)", "nitrate downstream:", load/sum(flow), " g/l"
end program springs
