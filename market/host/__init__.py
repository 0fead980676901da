"""The engine host: the process that holds a shard's books and writes its journal."""
