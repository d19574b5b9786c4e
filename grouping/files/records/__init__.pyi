from .reading import RecordFile as RecordFile
