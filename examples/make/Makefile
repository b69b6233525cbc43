FC = gfortran
FFLAGS = -O2
CFLAGS = -O2

dot: main.o fill.o
	$(FC) $(FFLAGS) $^ $(shell pkg-config --libs lpf-fortran) -o $@

%.o: %.f90
	$(FC) $(FFLAGS) $(shell pkg-config --cflags lpf-fortran) -c $<

%.o: %.c
	$(CC) $(CFLAGS) $(shell pkg-config --cflags lpf) -c $<
