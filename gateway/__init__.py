"""The FIX gateway: firms' order entry sessions, and the routing broker's. server.py is the place to start."""
