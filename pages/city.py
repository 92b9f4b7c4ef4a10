from lumbung.views.topics.city import TOPIC
from lumbung.views.web.page import show

show(TOPIC)
