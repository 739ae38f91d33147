from depthnb.core.moved import forwarder

__getattr__ = forwarder(__name__)
