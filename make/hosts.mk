# ROS 2, FMI, MATLAB and Gymnasium. minizip writes the archive of `generate --with fmu`.
BUILD_PACKAGES += libminizip-dev
LIBRARIES += -lminizip
INTEGRATION_PACKAGES += octave octave-dev iproute2 util-linux
