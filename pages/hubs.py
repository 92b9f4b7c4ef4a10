from lumbung.views.topics.hubs import TOPIC
from lumbung.views.web.page import show

show(TOPIC)
