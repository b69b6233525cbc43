program main
  use app_part, only: total
  use core_part, only: start
  use doubling, only: twice
  implicit none (type, external)
#include <step.h>

  total = start + step_size
  print "(i0, 1x, i0)", int(start), int(twice(total))
end program main
