"""The Pico's own pins."""

from blockpost.compat import const, once
from blockpost.io.driver import Driver
from blockpost.layout.wiring import ADC, IN, OUT, PWM

TYPE_CHECKING = False
if TYPE_CHECKING:
    import machine

_PWM_HZ = const(16_000)  # above hearing, and within reach of common H-bridges

_SERVO_HZ = const(50)


class Chip(Driver):
    @once
    def start(self) -> None:
        hardware = self.io.machine
        pin = hardware.Pin
        levels = self._levels = self.io.outputs.levels
        self._raw = self.io.inputs.raw
        # Pull-ups, since RP2350 A2 inputs can stick with pull-downs (erratum E9).
        self._inputs: list[tuple[int, machine.Pin]] = [
            (n, pin(n, pin.IN, pin.PULL_UP)) for n in self.pins(IN)
        ]
        # `value=` sets the level before the direction, so an active-low relay never clicks.
        self._outputs: list[tuple[int, machine.Pin]] = [
            (n, pin(n, pin.OUT, value=levels[n >> 3] >> (n & 7) & 1)) for n in self.pins(OUT)
        ]
        self._adcs: dict[int, machine.ADC] = {n: hardware.ADC(pin(n)) for n in self.pins(ADC)}
        self._pwms: dict[int, machine.PWM] = {}
        servos = self.leads("turnout", "servo")
        self._off = self.leads("cab", "pwm")
        self._off.update(servos)
        for n in self.pins(PWM):
            hz, duty = _SERVO_HZ if n in servos else _PWM_HZ, 65535 * self._off.get(n, 0)
            self._pwms[n] = hardware.PWM(pin(n), freq=hz, duty_u16=duty)
        self.polled = bool(self._inputs)

    def read(self, now: int) -> None:
        raw = self._raw
        for n, pin in self._inputs:
            raw[n >> 3] = raw[n >> 3] & ~(1 << (n & 7)) | pin.value() << (n & 7)

    def write(self) -> None:
        for n, pin in self._outputs:
            pin.value(self._levels[n >> 3] >> (n & 7) & 1)

    def stop(self) -> None:
        # PWM.deinit() can freeze a pin high, so each becomes a plain output instead.
        pin = self.io.machine.Pin
        for n in self._pwms:
            pin(n, pin.OUT, value=self._off.get(n, 0))
        self.write()

    def set_duty(self, pin: int, duty_u16: int) -> None:
        self._pwms[pin].duty_u16(duty_u16)

    def read_analog(self, pin: int) -> int:
        return self._adcs[pin].read_u16()
