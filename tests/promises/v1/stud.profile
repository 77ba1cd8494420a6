version 1
units mm
default +-0.1 Ra 3.2

face D12
chamfer 1
thread M12x1.5 L8
groove D9.5 W3
shoulder D14
cylinder D14 L4 -0.01/-0.05 Ra 1.6
