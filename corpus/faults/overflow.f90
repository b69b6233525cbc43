! The centre of gravity of a ship's cargo. Its moment, in kg m, is too large for fp16.
! An optional argument scales the masses by that power of two, which leaves the centre where it is.
program cargo
  implicit none (type, external)
  real :: mass(5) = [1200.0, 3400.0, 2750.0, 900.0, 4100.0]
  real :: position(5) = [4.5, 12.0, 21.5, 30.0, 38.5]
  real :: moment
  integer :: i, power
  character(len=16) :: argument

  if (command_argument_count() > 0) then
    call get_command_argument(1, argument)
    read (argument, *) power
    mass = scale(mass, power)
  end if

  moment = 0
  do i = 1, size(mass)
    moment = moment + mass(i)*position(i)  ! fault
  end do
  print "(a, f8.3, a)", "centre of gravity:", moment/sum(mass), " m"
end program cargo
