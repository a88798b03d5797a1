import signal

import pytest

from osd_check.system import interrupts


@pytest.fixture
def hangup():
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield signal.SIGHUP
    signal.signal(signal.SIGHUP, before)


def test_a_deferred_signal_comes_afterwards_and_the_handler_is_put_back(hangup):
    done = []
    with pytest.raises(KeyboardInterrupt), interrupts.raised(), interrupts.deferred():
        signal.raise_signal(hangup)
        done.append(True)
    assert done
    assert signal.getsignal(hangup) is signal.SIG_DFL


def test_nohup_is_respected(hangup):
    signal.signal(hangup, signal.SIG_IGN)
    with interrupts.raised():
        assert signal.getsignal(hangup) is signal.SIG_IGN
