! The deflection at five loads, from the module that deflection.py writes.
program table
  use deflection_mod, only: deflection
  implicit none
  double precision, parameter :: m(5) = [0.8d0, 0.9d0, 1.0d0, 1.1d0, 1.2d0]
  double precision :: delta(5)
  integer :: i

  delta = deflection(m, 0.01d0)
  print '(f4.1, f19.15)', (m(i), delta(i), i = 1, size(m))
end program table
