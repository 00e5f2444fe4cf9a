from buildings.openadr.models.connections import Connection, LogEntry
from buildings.openadr.models.mappings import RemoteProgramme, RemoteTarget
from buildings.openadr.models.received import Part, ReceivedEvent, Report

__all__ = ["Connection", "LogEntry", "Part", "ReceivedEvent", "RemoteProgramme", "RemoteTarget", "Report"]
